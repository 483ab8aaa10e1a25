# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_kraken_source
label: KrakenSDR Source
category: '[Beamforming]'
flags:
- python
- throttle
parameters:
- {id: host, label: Host, dtype: string, default: 127.0.0.1, hide: none}
- {id: channels, label: Channels, dtype: int, default: '5', hide: none}
- {id: frequency, label: Frequency (Hz), dtype: raw, default: None, hide: none}
- {id: gain, label: Gain (dB), dtype: raw, default: None, hide: none}
- {id: data_port, label: Data port, dtype: int, default: '5000', hide: "${ 'part' if str(data_port) == str(5000) else 'none' }"}
- {id: control_port, label: Control port, dtype: int, default: '5001', hide: "${ 'part' if str(control_port) == str(5001) else 'none' }"}
- {id: aligned_only, label: Aligned frames only, dtype: bool, default: 'True', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: "${ 'part' if str(aligned_only) == str(True) else 'none' }"}
- {id: timeout, label: Timeout (seconds), dtype: real, default: '10', hide: "${ 'part' if timeout == 10 else 'none' }"}
- {id: vector_output, label: Vector output, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: part}
inputs:
- {domain: message, id: command, optional: true}
outputs:
- {label: out, domain: stream, dtype: complex, vlen: '${ (channels) if vector_output else 1 }', multiplicity: '${ 1 if vector_output else channels }'}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: rjio.kraken_source(host=host, channels=channels, frequency=frequency, gain=gain, data_port=data_port, control_port=control_port, aligned_only=aligned_only, timeout=timeout, vector_output=vector_output)) }"
templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.kraken_source(
        host=${host},
        channels=${channels},
        frequency=${frequency},
        gain=${gain},
        data_port=${data_port},
        control_port=${control_port},
        aligned_only=${aligned_only},
        timeout=${timeout},
        vector_output=${vector_output},
    )
  callbacks:
  - set_frequency(${frequency})
  - set_gain(${gain})
documentation: |-
  Streams from the Heimdall firmware, whose output interface must be set to eth. It skips calibration and dummy frames, tags rx_freq, rx_rate, rx_time and gaps, and reconnects by itself. It has been tested against a simulated server, not against the hardware.

  None leaves the receiver's own frequency or gain. Gain is one value or one for each channel. The command port takes frequency and gain.
file_format: 1
