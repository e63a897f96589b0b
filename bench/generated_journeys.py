"""Made-up train journeys with known truth, as the rows that `specs/odometry` reads.

`python -m bench.generated_journeys FOLDER` writes the short ones. Each sensor has a bias and noise,
within the errors that the model states.
"""

import csv
import math
import random
import sys
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

G = 9.8
PERIOD = 0.1


@dataclass(frozen=True)
class Slip:
    """The wheel outruns the train by about `depth` m/s, or lags it in a skid, and hunts meanwhile.

    For `creeping` seconds beforehand it draws away too gently to be detected.
    """

    start: float
    seconds: float
    depth: float
    creeping: float = 0

    def speed(self, time):
        since = time - self.start
        fading = _eased((self.seconds - since) / 1.5)
        crept = 0.1 * min(max(since + self.creeping, 0), self.creeping)
        gross = self.depth * _eased(since / 1.5) * (1 + 0.25 * math.sin(3.7 * (since - 1.5)))
        return fading * (gross + math.copysign(crept, self.depth))


@dataclass(frozen=True)
class Journey:
    """Each profile is (second, value) pairs, joined by straight lines."""

    seconds: int
    acceleration: tuple
    gradient: tuple = ()  # per mille, rising
    bend: tuple = ()  # 1 is a left-hand curve of 600 m with 3.4 degrees of cant
    slips: tuple = ()
    balise_spacing: float = math.inf
    repeats: int = 1


def _power(until):
    return ((1, 0), (2, 0.8), (until, 0.8), (until + 1, 0))


def _brake(start, until):
    return ((start, 0), (start + 1, -0.8), (until, -0.8), (until + 1, 0))


RUN_AND_BRAKE = _power(24) + _brake(28, 49)
JOURNEYS = {
    "level": Journey(30, _power(20)),
    "slip": Journey(30, _power(24), slips=(Slip(10, 8, 3),)),
    "skid": Journey(46, RUN_AND_BRAKE, slips=(Slip(33, 8, -3),)),
    "gradient": Journey(
        46, RUN_AND_BRAKE, gradient=((0, 5), (30, 5), (40, -16)), slips=(Slip(33, 8, -3),)
    ),
    "canted_curve": Journey(
        46,
        RUN_AND_BRAKE,
        gradient=((0, -10),),
        bend=((26, 0), (32, 1)),
        slips=(Slip(33, 8, -3),),
    ),
    "earlier_start": Journey(
        66, _power(24) + _brake(28, 51), slips=(Slip(34.8, 7, -3, creeping=2.3),)
    ),
    "time_limit": Journey(45, _power(36), slips=(Slip(8, 36, 3),)),
    "balises": Journey(46, RUN_AND_BRAKE, slips=(Slip(33, 8, -3),), balise_spacing=140),
}
# Ten runs from station to station, each with a slip and a skid.
HALF_HOUR = Journey(
    180,
    _power(26) + _brake(125, 150),
    gradient=((30, 0), (45, 14), (70, 14), (100, -12), (132, -12), (145, 0)),
    bend=((50, 0), (56, 0.6), (66, 0.6), (72, 0), (105, 0), (111, -0.6), (134, -0.6), (140, 0)),
    slips=(Slip(12, 7, 3), Slip(131, 9, -3)),
    balise_spacing=600,
    repeats=10,
)


def journey_rows(journey, seed=1):
    chance = random.Random(seed)

    def noise(size):
        return chance.uniform(-size, size)

    wheel_scale, accelerometer_bias = 1 + noise(0.003), noise(0.008)
    gyro_bias = [noise(math.radians(0.005)) for _ in range(3)]
    cycles = round(journey.seconds / PERIOD)
    speed = place = roll = slipping = 0
    pitch = round(math.atan(_at(journey.gradient, 0) / 1000), 6)
    for cycle in range(cycles * journey.repeats):
        time = (cycle % cycles + 1) * PERIOD
        acceleration = round(_at(journey.acceleration, time - PERIOD / 2), 3)
        old_speed, old_place, old_slipping = speed, place, slipping
        old_pitch, old_roll = pitch, roll
        speed = round(speed + acceleration * PERIOD, 4)
        place += (old_speed + speed) / 2 * PERIOD
        pitch = round(math.atan(_at(journey.gradient, time) / 1000), 6)
        bend = _at(journey.bend, time)
        roll, turning = -0.06 * bend, speed * bend / 600
        slipping = sum(slip.speed(time) for slip in journey.slips)

        # What is felt in the axes of the tilted body.
        rising, rolling = (pitch - old_pitch) / PERIOD, (roll - old_roll) / PERIOD
        inwards, upwards, yawing = speed * turning, G * math.cos(pitch), turning * math.cos(pitch)
        sine, cosine = math.sin(roll), math.cos(roll)
        rates = (
            rolling + turning * math.sin(pitch),
            rising * cosine - yawing * sine,
            yawing * cosine + rising * sine,
        )
        roll_rate, pitch_rate, yaw_rate = (
            rate + bias + noise(math.radians(0.002))
            for rate, bias in zip(rates, gyro_bias, strict=True)
        )
        wheel = acceleration + (slipping - old_slipping) / PERIOD + 0.012 * math.sin(cycle / 9)
        forward = acceleration + G * math.sin(pitch) + accelerometer_bias
        passed = place // journey.balise_spacing
        at_balise = passed > old_place // journey.balise_spacing
        yield {
            "time": _text((cycle + 1) * PERIOD, 1),
            "wheel_speed": _text((speed + slipping) * wheel_scale + noise(0.01) * (speed > 0), 2),
            "wheel_acceleration": _text(wheel + noise(0.003), 3),
            "forward": _text(forward + noise(0.003), 3),
            "lateral": _text(inwards * cosine + upwards * sine + noise(0.01), 3),
            "vertical": _text(upwards * cosine - inwards * sine + noise(0.01), 2),
            "roll_rate": _text(roll_rate, 5),
            "pitch_rate": _text(pitch_rate, 5),
            "yaw_rate": _text(yaw_rate, 5),
            "balise": _text(passed * journey.balise_spacing, 1) if at_balise else "",
            "true_speed": _text(speed, 4),
            "true_pitch": _text(pitch, 6),
        }


def write_journey(path, journey, seed=1):
    rows = list(journey_rows(journey, seed))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def _at(profile, time):
    if not profile:
        return 0
    for (start, first), (end, last) in pairwise(profile):
        if time <= end:
            return first + (last - first) * max(time - start, 0) / (end - start)
    return profile[-1][1]


def _eased(part):
    part = min(max(part, 0), 1)
    return part * part * (3 - 2 * part)


def _text(number, places):
    return f"{number:z.{places}f}".rstrip("0").rstrip(".")


if __name__ == "__main__":
    for name, each in JOURNEYS.items():
        write_journey(Path(sys.argv[1], f"generated_{name}.csv"), each)
