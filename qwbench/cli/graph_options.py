"""The argument and options that say which graph to use, shared by `graph`, `simulate` and `pagerank`."""

from typing import Annotated

import typer

GraphArgument = Annotated[
    str, typer.Argument(metavar="GRAPH", help="A family such as cycle:8, or a graph file.", show_default=False)
]
Directed = Annotated[
    bool | None,
    typer.Option("--directed/--undirected", help="Override the direction that the file states.", show_default=False),
]
Transpose = Annotated[bool, typer.Option("--transpose", help="Reverse every edge: read a matrix column to row.")]
GraphSeed = Annotated[
    int | None, typer.Option("--graph-seed", metavar="N", help="The seed of a random family.  [default: 1]")
]
GraphFormat = Annotated[
    str | None,
    typer.Option(
        "--format",
        "--graph-format",
        metavar="NAME",
        help="The file's format, such as edges or matrix.  [default: told from the content]",
    ),
]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="The file's text encoding, such as cp1250.")
]
Weight = Annotated[
    str | None,
    typer.Option(
        "--weight", metavar="NAME", help="The column (name or number) or attribute with the weights, or none."
    ),
]
Header = Annotated[
    bool | None,
    typer.Option("--header/--no-header", help="Whether a table's first row names its columns.", show_default=False),
]
Columns = Annotated[
    str | None,
    typer.Option("--columns", metavar="FROM,TO", help="The two columns (names or numbers) with the ends of each edge."),
]
Decimal = Annotated[
    str | None, typer.Option("--decimal", metavar="point|comma", help="The decimal mark of a table's weights.")
]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook.")]
