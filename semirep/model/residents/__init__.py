"""Who objects, and from where. Each kind of residents has a file, and `kinds` lists them."""
