"""What a job leaves behind. Each folder is one kind of output; the modules beside them are what they share."""
