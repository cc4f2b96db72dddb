"""SVG pictures of diagrams, and plots.

`layout` decides where each vertex goes, and `svg` draws them in the usual colours; start at `svg.diagram_svg`. Both
take the networkx graph and not a `Diagram`, so that `Diagram` can call them. `plots` has what needs matplotlib.

May import: `algebra`.
"""
