"""The penguin–sardine model of Robinson (2012) and Robinson et al. (2015). Equations are numbered as in 2012."""
