"""Plots angle against time from a log: python angle.py wheel.toml serial.log angle.png"""

import sys

import matplotlib.pyplot as plt

import onetrack

track, log, plot = sys.argv[1:]
encoder = onetrack.Encoder(onetrack.Track.load(track), max_speed=(1, "turns"))
readings = encoder.read_file(log)

# A frame that was refused is NaN, and so leaves a gap.
plt.plot(readings["seconds"], readings["degrees"] + 360 * readings["turns"], ".-")
plt.xlabel("seconds")
plt.ylabel("degrees")
plt.savefig(plot)
print(f"{readings['ok'].sum()} of {len(readings['ok'])} frames placed")
