# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes an assignment fail where it could only be ignored."""

from typing import ClassVar


class SetOnce:
    """An object built for the attributes that `_set_once` names. Each can be set once."""

    _set_once: ClassVar[tuple[str, ...]] = ()

    def __setattr__(self, name: str, value: object) -> None:
        if name in self._set_once and hasattr(self, name) and getattr(self, name) != value:
            raise AttributeError(f"{name} cannot change; make another {type(self).__name__}")
        super().__setattr__(name, value)
