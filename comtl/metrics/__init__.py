"""The metrics: a lane in, a typed result out."""
