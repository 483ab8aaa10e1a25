# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_calibrator
label: Array Calibrator
category: '[Beamforming]'
flags:
- python
parameters:
- {id: array, label: Array, dtype: raw, default: array, hide: part}
- {id: calibration, label: Calibration file, dtype: file_open, hide: none}
- {id: azimuth, label: Transmitter azimuth, dtype: raw, default: None, hide: "${ 'part' if str(azimuth) == str(None) else 'none' }"}
- {id: snapshots, label: Snapshots, dtype: int, default: '16384', hide: "${ 'part' if str(snapshots) == str(16384) else 'none' }"}
- {id: check_interval, label: Slip check interval, dtype: int, default: '1048576', hide: "${ 'part' if str(check_interval) == str(1048576) else 'none' }"}
- {id: save_to, label: Save to, dtype: file_save, hide: "${ 'part' if str(save_to) == str('') else 'none' }"}
inputs:
- {label: in, domain: stream, dtype: complex, multiplicity: "${ min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1) }"}
- {domain: message, id: command, optional: true}
outputs:
- {label: out, domain: stream, dtype: complex, multiplicity: "${ min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1) }"}
- {domain: message, id: status, optional: true}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: hasattr(array, 'steering'), 'array must be the ID of an Antenna Array block') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: check_interval >= 0, 'check_interval must be 0, for never, or more') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: rjio.calibrator(array, azimuth=azimuth, snapshots=snapshots, check_interval=check_interval)) }"
templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.calibrator(
        ${array},
        calibration=${calibration} or None,
        azimuth=${azimuth},
        snapshots=${snapshots},
        check_interval=${check_interval},
        save_to=${save_to} or None,
    )
  callbacks:
  - set_calibration(${calibration} or None)
documentation: |-
  Corrects each channel's delay, phase and gain, from a file made by gr-rjio calibrate. With no file it passes its input unchanged until it is told to calibrate.

  A calibrate command measures on the next snapshots, which must hold one strong signal: a noise source wired to every channel (azimuth None) or a transmitter at the azimuth. It finds delays of up to about a quarter of Snapshots. The status port reports each calibration, and any channel that has slipped, as calibrated or slipped, with a warning. The streams and their tags are delayed by the latest channel's delay, plus 32 samples if that has a fraction.
file_format: 1
