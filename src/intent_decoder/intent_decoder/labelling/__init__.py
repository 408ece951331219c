"""Labels a walk along a known route, from a laser at the waist and the gait phase."""
