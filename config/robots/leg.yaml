format_version: 1
urdf: leg.urdf

# The ankle lifts the toes for stairs, and lowers them again for level ground. It stops at its limits.
motions:
  stair_ascent: {ankle_dorsiflexion: 1}
  stair_descent: {ankle_dorsiflexion: 1}
  walk: {ankle_dorsiflexion: -1}
  stand: {ankle_dorsiflexion: -1}
  sit: {ankle_dorsiflexion: -1}
