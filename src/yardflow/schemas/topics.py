"""Which message goes on which topic. Names here lack the installation's prefix."""

from typing import get_args

from yardflow.schemas.alert import Alert
from yardflow.schemas.base import Message
from yardflow.schemas.empty_plan import EmptyPlan
from yardflow.schemas.events import ArrivalEvent, DecisionEvent, ScheduleEvent, SortingEvent
from yardflow.schemas.formation_plan import FormationPlan

Output = FormationPlan | EmptyPlan | Alert

DEFAULT_PREFIX = "yardflow"
ALERTS = "alerts"
DEAD_LETTERS = "dead-letters"

INPUT_TOPICS: dict[str, tuple[type[Message], ...]] = {
    "wagon-arrivals": get_args(ArrivalEvent),
    "sorting-tracks": get_args(SortingEvent),
    "schedule": get_args(ScheduleEvent),
    "decisions": get_args(DecisionEvent),
}
OUTPUT_TOPICS: dict[str, tuple[type[Message], ...]] = {
    "formation-plans": (FormationPlan,),
    "empty-plans": (EmptyPlan,),
    ALERTS: (Alert,),
}

_TOPIC_OF = {
    model: topic for topic, models in (INPUT_TOPICS | OUTPUT_TOPICS).items() for model in models
}


def topic_of(message: Message) -> str:
    return _TOPIC_OF[type(message)]
