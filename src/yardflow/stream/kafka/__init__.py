"""Topics and connections: all of Kafka that needs no Faust."""
