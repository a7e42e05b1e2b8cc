"""Q from a stacked or migrated line or volume, between horizons or as a function of time.

Give traces in two-way time that have not been whitened or compensated; slow gains do no harm. The
result has a row for each interval of tint=, or else for each cell of time: t1, t2, invq (1/Q), its
standard error invq_err, q, flag (0 is good), resolution (s), count (of independent reflectivities),
fmin and fmax. All traces are pooled, but with both tint= and rect2= each place has its own rows.
With rect2=, volume= has a trace for each input trace, and sfqfilter q= takes it as it is.

Example:
    sfqpost < stack.rsf tint=0.4,1.2,2,3 plot=q.png | sfqtable
    sfqpost < stack.rsf rect2=50 volume=invq.rsf error=error.rsf > profile.rsf
"""

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.methods.post.options import PostOptions
from anelastic.programs.post import Inputs, Outputs
from anelastic.programs.survey import WorkOptions


@program(reads="stack.rsf", writes="q.rsf", leading="tint tstart rect2 volume error plot")
def main(
    run: Run, inputs: Inputs, options: PostOptions, outputs: Outputs, work: WorkOptions
) -> None:
    with inputs.measuring(run, options, work) as survey:
        outputs.write(run, survey)


if __name__ == "__main__":
    main()
