# Reports the wake gesture. A decoder whose model knows one sends this at 5 Hz, and at once when it is recognised.

# The stamp is the acquisition time of the newest sample used.
std_msgs/Header header

# True in the one message that reports a recognised gesture.
bool recognised
