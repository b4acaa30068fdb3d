"""The worker on real Kafka, with every guarantee on."""
