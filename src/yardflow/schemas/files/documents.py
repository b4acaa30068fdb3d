"""TOML and JSON files that hold one model: a site, a problem, a train-set study."""

import json
import tomllib
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from yardflow.schemas.errors import InputError, from_validation
from yardflow.schemas.site import Site

_Model = TypeVar("_Model", bound=BaseModel)


def read_toml(path: Path, model: type[_Model]) -> _Model:
    try:
        return model.model_validate(tomllib.loads(path.read_text("utf-8-sig")))
    except ValidationError as error:
        raise from_validation(error).at(str(path)) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None


def read_json(path: Path, model: type[_Model]) -> _Model:
    try:
        return model.model_validate(json.loads(path.read_text("utf-8-sig")))
    except ValidationError as error:
        raise from_validation(error).at(str(path)) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None


def read_site(path: Path) -> Site:
    return read_toml(path, Site)
