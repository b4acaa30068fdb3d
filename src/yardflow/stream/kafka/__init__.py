"""Topics, connections and the local broker: all of Kafka that needs no Faust."""
