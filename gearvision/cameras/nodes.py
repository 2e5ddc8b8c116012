"""A GenICam device's features by name. Makers differ in which they have, so each is probed, and read back once set."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from gearvision.cameras.producers import device_errors
from gearvision.vision.picture import PLAIN_READOUT

# Anything that bends or chases the grey levels moves the edge. For each feature, the values that leave them alone.
_NEUTRAL: dict[str, tuple[Any, ...]] = {
    **dict.fromkeys(("ExposureAuto", "GainAuto", "BalanceWhiteAuto", "BlackLevelAuto"), ("Off",)),
    **dict.fromkeys(("LightSourcePreset", "BslLightSourcePreset", "LightSourceSelector"), ("Off",)),
    **dict.fromkeys(("BslColorSpace", "BslColorSpaceMode", "ColorSpace"), ("Off", "RGB", "Linear")),
    **dict.fromkeys(("SharpeningEnable", "SharpnessEnable", "SharpnessEnabled"), (False,)),
    **dict.fromkeys(("LUTEnable", "ColorTransformationEnable"), (False,)),
    "SharpnessMode": ("Off",),
    "SharpnessEnhancement": (1.0,),
    "BslSharpnessEnhancement": (1.0,),
    "BslContrast": (0.0,),
    "BslBrightness": (0.0,),
    "GammaSelector": ("User",),
    "Gamma": (1.0,),
    "GammaEnable": (False,),
    "GammaEnabled": (False,),
}
_GAMMA, _GAMMA_SWITCHES = ("Gamma", "GammaSelector"), ("GammaEnable", "GammaEnabled")
_NEUTRAL_WITHIN = 0.01  # a device keeps 1.0 to the nearest of its own steps
# What moves the image on the sensor without changing its size, with the value that does not.
_READOUT: dict[str, Any] = {
    **dict.fromkeys(("OffsetX", "OffsetY"), 0),
    **dict.fromkeys(("ReverseX", "ReverseY"), False),
    **dict.fromkeys(("BinningHorizontal", "BinningVertical", "DecimationHorizontal", "DecimationVertical"), 1),
}
_FRAME_TRIGGERS = ("FrameStart", "ExposureStart", "AcquisitionStart")


class Nodes:
    """One node map. It must not be used once its device is closed. An error of the link itself is passed on."""

    def __init__(self, node_map: Any) -> None:
        self._map = node_map

    def find(self, *names: str) -> Any:
        """The first of these that the device has and that can be read now, or None."""
        from genicam import genapi

        for name in names:
            with suppress(AttributeError, genapi.AccessException, genapi.LogicalErrorException):
                node = getattr(self._map, name)
                getattr(node, "value", None)
                return node
        return None

    def read(self, *names: str) -> Any:
        node = self.find(*names)
        return None if node is None else node.value

    def write(self, name: str, value: Any) -> None:
        """A device may lack the node, lock it or refuse the value. What it really has is for `read` to say."""
        if (node := self.find(name)) is not None:
            with suppress(*device_errors(TypeError)):
                node.value = value

    def write_within_range(self, names: Sequence[str], value: float) -> None:
        for name in [name for name in names if self.find(name) is not None][:1]:
            node = self.find(name)
            clipped = min(max(float(value), node.min), node.max)
            is_whole = isinstance(node.value, int)
            self.write(
                name, node.min + int((clipped - node.min) // node.inc) * node.inc if is_whole else float(clipped)
            )

    def choices(self, name: str) -> tuple[str, ...]:
        node = self.find(name)
        return () if node is None else tuple(node.symbolics)

    def range(self, names: Sequence[str]) -> tuple[float, float] | None:
        node = self.find(*names)
        return None if node is None else (float(node.min), float(node.max))

    def make_linear(self) -> tuple[str, ...]:
        """Switch off all that changes grey levels, and return what stays on, such as `BslColorSpace = sRgb`."""
        for name, neutral in _NEUTRAL.items():
            for value in neutral:
                if not self._is_neutral(name):
                    self.write(name, value)
        gamma_is_off = any(self.read(switch) is False for switch in _GAMMA_SWITCHES)
        gamma_is_linear = self.read("Gamma") is not None and all(map(self._is_neutral, _GAMMA))
        harmless = (*_GAMMA, *_GAMMA_SWITCHES) if gamma_is_off or gamma_is_linear else ()
        return tuple(
            f"{name} = {self.read(name)}" for name in _NEUTRAL if name not in harmless and not self._is_neutral(name)
        )

    def select_frame_trigger(self) -> None:
        """Any other trigger that is left on would hold back every frame."""
        selectors = self.choices("TriggerSelector")
        for selector in selectors:
            self.write("TriggerSelector", selector)
            self.write("TriggerMode", "Off")
        for selector in [each for each in _FRAME_TRIGGERS if each in selectors][:1]:
            self.write("TriggerSelector", selector)

    def readout(self) -> str:
        """Which pixels of the sensor make the image, in words that two set-ups can be compared by."""
        moved = (
            f"{name} {value}" for name, plain in _READOUT.items() if (value := self.read(name)) not in (None, plain)
        )
        return ", ".join(moved) or PLAIN_READOUT

    def clock(self) -> int | None:
        """The device's time now, in the ticks that its frames are stamped with, if it can tell it."""
        for latch, value in (
            ("TimestampLatch", "TimestampLatchValue"),
            ("GevTimestampControlLatch", "GevTimestampValue"),
        ):
            command, node = self.find(latch), self.find(value)
            if command is not None and node is not None:
                command.execute()
                return int(node.get_value(ignore_cache=True))
        return None

    def _is_neutral(self, name: str) -> bool:
        value, neutral = self.read(name), _NEUTRAL[name]
        if isinstance(value, float):
            return abs(value - neutral[0]) < _NEUTRAL_WITHIN
        return value is None or value in neutral
