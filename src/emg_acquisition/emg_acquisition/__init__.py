"""Gets live EMG from amplifiers, a replay or the simulator, records it, and puts effort out as voltages."""
