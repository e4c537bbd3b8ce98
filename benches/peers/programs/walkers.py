"""Mesa's side of the random walkers. Arguments: the steps of each, and the grid's side."""

import sys

from mesa import Model
from mesa.discrete_space import CellAgent, OrthogonalVonNeumannGrid


class Walker(CellAgent):
    def step(self):
        self.cell = self.cell.neighborhood.select_random_cell()


steps, side = map(int, sys.argv[1:])
model = Model(seed=1)
grid = OrthogonalVonNeumannGrid((side, side), random=model.random)
for cell in grid.all_cells:
    Walker(model).cell = cell
for _ in range(steps):
    model.agents.do("step")
print(steps * len(model.agents))
