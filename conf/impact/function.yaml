# Your own Python function, which gives a number for each site. Less is better.
# Further keys are its settings, as in +impact.reach=9. The run folder stores its values, and not its code.
kind: function
name: ??? # required: MODULE.FUNCTION, which takes sites and instance, and returns a number for each row of x and y
