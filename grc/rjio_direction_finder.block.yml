# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_direction_finder
label: Direction Finder
category: '[Beamforming]'
flags:
- python
parameters:
- {id: array, label: Array, dtype: raw, default: array, hide: part}
- {id: method, label: Method, dtype: enum, default: music, options: [music, capon, bartlett], option_labels: [MUSIC, Capon, Bartlett], hide: none}
- {id: sample_rate, label: Sample rate (Hz), dtype: raw, default: None, hide: "${ 'part' if str(sample_rate) == str(None) else 'none' }"}
- {id: band, label: 'Band (low, high)', dtype: raw, default: None, hide: "${ 'part' if str(band) == str(None) else 'none' }"}
- {id: squelch, label: Squelch (dB), dtype: raw, default: None, hide: "${ 'part' if str(squelch) == str(None) else 'none' }"}
- {id: sources, label: Sources, dtype: raw, default: None, hide: "${ 'part' if str(sources) == str(None) else 'none' }"}
- {id: near, label: Steer near (degrees), dtype: raw, default: None, hide: "${ 'part' if str(near) == str(None) else 'none' }"}
- {id: within, label: Within (degrees), dtype: real, default: '20', hide: "${ 'all' if not (near is not None) else 'part' if within == 20 else 'none' }"}
- {id: snapshots, label: Snapshots, dtype: int, default: '4096', hide: "${ 'part' if str(snapshots) == str(4096) else 'none' }"}
- {id: interval, label: Interval, dtype: int, default: '262144', hide: "${ 'part' if str(interval) == str(262144) else 'none' }"}
- {id: elevation, label: Elevation (degrees), dtype: raw, default: None, hide: "${ 'part' if str(elevation) == str(None) else 'none' }"}
- {id: vector_input, label: Vector input, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: part}
inputs:
- {label: in, domain: stream, dtype: complex, vlen: "${ (min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1)) if vector_input else 1 }", multiplicity: "${ 1 if vector_input else min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1) }"}
outputs:
- {domain: message, id: directions, optional: true}
- {domain: message, id: steer, optional: true}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: hasattr(array, 'steering'), 'array must be the ID of an Antenna Array block') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: rjio.direction_finder(array, method=str(method), sample_rate=sample_rate, band=band, squelch=squelch, sources=sources, near=near, within=within, snapshots=snapshots, interval=interval, elevation=elevation, vector_input=vector_input)) }"
templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.direction_finder(
        ${array},
        method='${method}',
        sample_rate=${sample_rate},
        band=${band},
        squelch=${squelch},
        sources=${sources},
        near=${near},
        within=${within},
        snapshots=${snapshots},
        interval=${interval},
        elevation=${elevation},
        vector_input=${vector_input},
    )
  callbacks:
  - set_band(${band})
  - set_squelch(${squelch})
  - set_near(${near})
documentation: |-
  Finds the azimuths of the sources in a stretch of snapshots, at most once in each interval. Sources None counts them, and Elevation None searches it where the array can tell it. Band is where to listen, in Hz from the centre. With no signal, or none whose SNR passes Squelch, there is no bearing.

  It works off the sample path, so a slow search never stalls the stream. The directions port gives azimuths (strongest first), elevations, snr_db, sources, model_fit and warning, with the grid and spectrum_db that a Beam Pattern shows. The steer port goes to a beamformer's command port. It points at the strongest source, which may be a jammer, unless Steer near names about where the wanted signal is.
file_format: 1
