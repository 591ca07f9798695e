"""What a design earns by a solve of its own, to hold the figures of the extras against."""

import attrs

import ted_dsl
from ted_dsl.study.parameter import Range


def solved_at(study, sizes, **options):
    """The study with each of these sizes fixed, and without the modes that are not bought."""

    def fixed(block):
        if block.name not in sizes:
            return block
        own = sizes[block.name]._asdict()
        if "built" in own:
            return block if own["built"] else None
        return attrs.evolve(block, **{key: Range(size, size) for key, size in own.items()})

    blocks = filter(None, map(fixed, study.blocks))
    return ted_dsl.solve(study.with_blocks(blocks), threads=1, **options)
