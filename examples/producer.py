"""Send a train, an order and two empty wagons to the site in `repair/site.toml`.

It needs only a Kafka client. Any language will do: JSON values, with the site's id as the key.
"""

import asyncio
import json
import os
import uuid
from datetime import UTC, datetime, timedelta

from aiokafka import AIOKafkaProducer

BROKER = os.environ.get("YARDFLOW_BROKER", "127.0.0.1:9092")
PREFIX = os.environ.get("YARDFLOW_PREFIX", "yardflow")
SITE = "works"


def in_hours(hours: float) -> str:
    return (datetime.now(UTC) + timedelta(hours=hours)).isoformat(timespec="seconds")


async def send(producer: AIOKafkaProducer, topic: str, type: str, **fields: object) -> None:
    # `time` is when it happened. If you send an event again, keep its id and its time.
    event = {"id": str(uuid.uuid4()), "type": type, "site": SITE, "time": in_hours(0), **fields}
    await producer.send_and_wait(f"{PREFIX}.{topic}", json.dumps(event).encode(), SITE.encode())
    print("sent", type)


async def main() -> None:
    leg = {"from": "A", "to": "B", "departs": in_hours(2), "arrives": in_hours(3), "capacity": 6}
    order = {"order": "O1", "station": "B", "wagons": 2, "accepts": {"gondola": 0}}
    wagons = [{"number": n, "loaded": False, "group": "gondola"} for n in ("60000007", "60000015")]
    async with AIOKafkaProducer(bootstrap_servers=BROKER, enable_idempotence=True) as producer:
        await send(producer, "schedule", "train_scheduled", train="T1", legs=[leg])
        await send(producer, "schedule", "order_placed", **order)
        await send(producer, "wagon-arrivals", "wagons_arrived", station="A", wagons=wagons)


asyncio.run(main())
