"""Simulates a person's arm, hand and walking leg, and injects electrode faults into any signal."""

ARM_TASKS = ("reaches", "gestures")
LEG_TASKS = ("walk", "chair")
