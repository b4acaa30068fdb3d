"""Print each plan that stands and each alert, until Ctrl-C. It needs only a Kafka client."""

import asyncio
import contextlib
import json
import os

from aiokafka import AIOKafkaConsumer

BROKER = os.environ.get("YARDFLOW_BROKER", "127.0.0.1:9092")
PREFIX = os.environ.get("YARDFLOW_PREFIX", "yardflow")
TOPICS = [f"{PREFIX}.{name}" for name in ("formation-plans", "empty-plans", "alerts")]


def describe(message: dict) -> str:
    if message["type"] == "alert":
        return f"alert {message['state']}: {message['text']}"
    if message["type"] == "formation_plan":
        return f"{message['direction']}: {message['reason']}"
    moves = (f"{', '.join(move['wagons'])} to order {move['order']}" for move in message["moves"])
    return f"empty wagons: {'; '.join(moves) or 'no moves'}"


async def main() -> None:
    # Delivery is at least once. Of plans the highest revision stands; alerts repeat their id.
    revisions: dict[tuple[str, str | None], int] = {}
    alert_ids: set[str] = set()
    consumer = AIOKafkaConsumer(*TOPICS, bootstrap_servers=BROKER, auto_offset_reset="earliest")
    async with consumer:
        async for record in consumer:
            message = json.loads(record.value)
            if message["type"] == "alert":
                is_new = message["id"] not in alert_ids
                alert_ids.add(message["id"])
            else:
                subject = (message["site"], message.get("direction"))
                is_new = message["revision"] > revisions.get(subject, 0)
                revisions[subject] = max(message["revision"], revisions.get(subject, 0))
            if is_new:
                print(message["site"], describe(message), flush=True)


with contextlib.suppress(KeyboardInterrupt):
    asyncio.run(main())
