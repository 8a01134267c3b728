"""The parts that both engines share: ranking, strength, density, SBX and mutation."""
