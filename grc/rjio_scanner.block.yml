# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_scanner
label: Band Scanner
category: '[Beamforming]'
flags:
- python
parameters:
- {id: array, label: Array, dtype: raw, default: array, hide: part}
- {id: sample_rate, label: Sample rate (Hz), dtype: raw, default: None, hide: "${ 'part' if str(sample_rate) == str(None) else 'none' }"}
- {id: band, label: 'Band (low, high)', dtype: raw, default: None, hide: "${ 'part' if str(band) == str(None) else 'none' }"}
- {id: interval, label: Interval (seconds), dtype: real, default: '10', hide: "${ 'part' if interval == 10 else 'none' }"}
- {id: snapshots, label: Snapshots, dtype: int, default: '262144', hide: "${ 'part' if str(snapshots) == str(262144) else 'none' }"}
- {id: elevation, label: Elevation (degrees), dtype: raw, default: None, hide: "${ 'part' if str(elevation) == str(None) else 'none' }"}
- {id: vector_input, label: Vector input, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: part}
inputs:
- {label: in, domain: stream, dtype: complex, vlen: "${ (min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1)) if vector_input else 1 }", multiplicity: "${ 1 if vector_input else min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1) }"}
outputs:
- {domain: message, id: signals, optional: true}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: hasattr(array, 'steering'), 'array must be the ID of an Antenna Array block') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: rjio.scanner(array, sample_rate=sample_rate, band=band, interval=interval, snapshots=snapshots, elevation=elevation, vector_input=vector_input)) }"
templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.scanner(
        ${array},
        sample_rate=${sample_rate},
        band=${band},
        interval=${interval},
        snapshots=${snapshots},
        elevation=${elevation},
        vector_input=${vector_input},
    )
  callbacks:
  - set_band(${band})
documentation: |-
  Logs what is on the air, as gr-rjio scan does. The signals port gives a dictionary for each transmission as it ends, and once in each interval while it goes on: id, ended, low and high (Hz from the centre), start and stop (seconds), azimuth, elevation, snr_db and warning. Connect it to a Message Debug to see them.

  It searches so many snapshots at a time, off the sample path, and skips what it has no time for. With no sample rate, an rx_rate tag gives it.
file_format: 1
