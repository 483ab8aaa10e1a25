# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_sinr_probe
label: SINR Probe
category: '[Beamforming]'
flags:
- python
- cpp
parameters:
- {id: window, label: Window (samples), dtype: int, default: '4096', hide: none}
inputs:
- {label: in, domain: stream, dtype: complex, optional: true}
- {label: reference, domain: stream, dtype: complex, optional: true}
- {domain: message, id: weights, optional: true}
- {domain: message, id: truth, optional: true}
outputs:
- {label: 'true', domain: stream, dtype: float, optional: true}
- {label: optimum, domain: stream, dtype: float, optional: true}
- {label: measured, domain: stream, dtype: float, optional: true}
- {domain: message, id: sinr, optional: true}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: rjio.sinr_probe(window=window)) }"
templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.sinr_probe(
        window=${window},
    )
  callbacks: []
cpp_templates:
  includes:
  - '#include <gnuradio/rjio/sinr_probe.h>'
  declarations: gr::rjio::sinr_probe::sptr ${id};
  make: |-
    <% from gnuradio.rjio import _companion as cpp %>\
    this->${id} = gr::rjio::sinr_probe::make(
        ${window});
  callbacks: []
  packages:
  - gnuradio-rjio
  link:
  - gnuradio::gnuradio-rjio
  translations:
    'True': 'true'
    'False': 'false'
documentation: |-
  True and optimum SINR from a beamformer's weights and an Array Simulator's truth; measured SINR from the beamformer's output and a reference stream that is aligned with it.

  Every stream is optional, but connect them in order. The outputs give one value in dB for each window of input, and NaN until it is known. From Python, call sinr_db(), optimum_db() or measured_db(). Weights that vary with frequency are judged at the middle of the band.
file_format: 1
