"""Where things are.

Inside crabgeo a geometry is in degrees, with longitudes that run on past 180°W: 179°E is −181.
The Bering Sea is then one unbroken plane on which legal lines are straight.
"""
