import subprocess
import sys

from tests.support.events import EXAMPLES
from tests.support.kafka import eventually
from yardflow.stream.processes import plain_environment


def test_consumer_prints_the_plan_for_the_producers_events(kafka, tmp_path):
    kafka.start_worker(EXAMPLES / "repair/site.toml", clock="wall")
    connection = kafka.connection
    env = plain_environment() | {
        "YARDFLOW_BROKER": connection.broker,
        "YARDFLOW_PREFIX": connection.prefix,
    }
    printed = tmp_path / "printed.txt"
    with printed.open("w") as file:
        consumer = subprocess.Popen(
            [sys.executable, EXAMPLES / "consumer.py"], stdout=file, env=env
        )
    try:
        subprocess.run([sys.executable, EXAMPLES / "producer.py"], env=env, check=True, timeout=60)
        eventually(
            lambda: "works empty wagons: 60000007, 60000015 to order O1" in printed.read_text()
        )
    finally:
        consumer.kill()
        consumer.wait()
