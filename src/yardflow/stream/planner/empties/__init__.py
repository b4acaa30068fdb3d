"""Empty wagons in the stream: their life, the problem they pose, and the standing plan."""
