"""Arraysmith's window. It holds no physics, and is not part of the public interface."""
