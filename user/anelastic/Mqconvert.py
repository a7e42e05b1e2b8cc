"""Convert Q between interval and average, or between depth and time.

The input is a function or a volume of Q or of 1/Q, and the output holds the same, or form=.
Average Q is t/∫dt/Q from time zero; to=average and to=interval work in time. to=time and to=depth
take interval Q and velocity=, and average 1/Q over each new sample, so that thin layers keep
their loss.

Example:
    sfqconvert < qdepth.rsf to=time velocity=vp.rsf dt=0.004 | sfqconvert to=average > qavg.rsf
    sfqconvert < invq.rsf to=depth form=q velocity=vp.rsf nz=300 dz=10 > qdepth.rsf
"""

from anelastic.cli.program import program
from anelastic.cli.run import Run
from anelastic.formats.qfield import file_values, sampled_field
from anelastic.programs import conversions
from anelastic.programs.qvolume import write_volume


@program(reads="q.rsf", writes="converted.rsf")
def main(run: Run, options: conversions.ConvertOptions) -> None:
    data = run.stdin
    axis, values = conversions.input_axis(data, options), file_values(data)
    field = sampled_field(data.source, axis, data.axes[1:], values)
    if options.to == "average":
        new, convert = conversions.averages(field, axis)
    elif options.to == "interval":
        new, convert = conversions.intervals(field, axis)
    else:
        new, convert = conversions.resampled(run, field, axis, options)
    is_inverse = options.form == "invq" if options.form else values.is_inverse
    write_volume(run, [new, *field.axes], convert, "1/Q" if is_inverse else "Q", axis.n)


if __name__ == "__main__":
    main()
