"""``crabgeo project``."""

from typing import TYPE_CHECKING, Annotated, Any

from crabgeo.base.notes import label
from crabgeo.cli.commands.size_model import MODEL, Folder, load
from crabgeo.cli.options import Figure, Level, Out, Seed, option, with_options
from crabgeo.cli.output import PICTURES, TABLES, check_target, emit
from crabgeo.cli.picture_options import with_page

if TYPE_CHECKING:
    from crabgeo.plots.drawing import Drawing


@with_page()
@with_options(MODEL)
def project(
    folder: Folder,
    years: Annotated[int, option("--years", "N", "The crab years to project.")] = 10,
    replicates: Annotated[int, option("--replicates", "N", "The futures to draw.")] = 1000,
    stock: Annotated[
        str | None,
        option("--stock", "STOCK", "Whose State rule applies. By default the one the run names."),
    ] = None,
    constant_f: Annotated[
        float | None, option("--constant-f", "F", "Add a policy of this directed F.")
    ] = None,
    mean_recruitment: Annotated[
        bool, option("--mean-recruitment", None, "One future, at mean recruitment.")
    ] = False,
    level: Level = 0.95,
    seed: Seed = 0,
    out: Out = None,
    figure: Figure = None,
    **options: Any,
) -> None:
    """Project a GMACS run under each harvest policy."""
    from crabgeo.harvest.gmacs import state_rule, stock_of_run
    from crabgeo.size_model.model import check_projection

    check_projection(years, replicates, constant_f, level, seed)
    check_target(out, TABLES, stock, options)
    check_target(figure, PICTURES)
    model = load(folder, options)
    ruled = stock or stock_of_run(model)
    if ruled is None:
        label("The State's rule is left out, as the run names no stock with one. --stock adds it.")
    table = model.project(
        years,
        replicates,
        state_rule=None if ruled is None else state_rule(ruled, model),
        constant_f=constant_f,
        mean_recruitment=mean_recruitment,
        level=level,
        seed=seed,
    )

    def draw() -> "Drawing":
        from crabgeo.plots.size_model import plot_projection

        return plot_projection(table)

    emit(table, out, (figure, draw))
