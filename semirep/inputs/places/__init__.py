"""A real region: its towns, neighbours, protected land and existing facilities, and the sites that users propose."""
