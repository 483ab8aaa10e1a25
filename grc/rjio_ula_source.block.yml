# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_ula_source
label: Array Simulator
category: '[Beamforming]'
flags:
- python
- cpp
parameters:
- {id: array, label: Array, dtype: raw, default: array, hide: part}
- {id: azimuth, label: Azimuth (degrees), dtype: real, default: '0', hide: none}
- {id: snr_db, label: SNR (dB), dtype: real, default: '10', hide: none}
- {id: waveform, label: Waveform, dtype: enum, default: qpsk, options: [qpsk, gaussian, tone, input], option_labels: [qpsk, gaussian, tone, input], hide: none}
- {id: tone_frequency, label: Tone (cycles a sample), dtype: real, default: '0.01', hide: "${ 'all' if not (waveform == 'tone') else 'part' }"}
- {id: interferers, label: Interferers, dtype: raw, default: '[(40, 20)]', hide: none}
- {id: interferer_waveform, label: Their waveform, dtype: enum, default: gaussian, options: [gaussian, qpsk, tone], option_labels: [gaussian, qpsk, tone], hide: "${ 'all' if not (interferers) else 'part' if str(interferer_waveform) == str('gaussian') else 'none' }"}
- {id: seed, label: Seed, dtype: int, default: '0', hide: part}
- {id: scattering, label: Scattering (degrees), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: pointing_error, label: Pointing error (degrees), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: gain_error_db, label: Gain error (dB), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: phase_error, label: Phase error (degrees), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: position_error, label: Position error (wavelengths), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: power_spread_db, label: Power spread (dB), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: vector_output, label: Vector output, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: part}
inputs:
- {label: in, domain: stream, dtype: complex, hide: "${ waveform != 'input' }"}
outputs:
- {label: out, domain: stream, dtype: complex, vlen: "${ getattr(array, 'elements', 1) if vector_output else 1 }", multiplicity: "${ 1 if vector_output else getattr(array, 'elements', 1) }"}
- {label: reference, domain: stream, dtype: complex, optional: true}
- {domain: message, id: truth, optional: true}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: hasattr(array, 'steering'), 'array must be the ID of an Antenna Array block') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: rjio.ula_source(array, azimuth, snr_db=snr_db, waveform=str(waveform), tone_frequency=tone_frequency, interferers=interferers, interferer_waveform=str(interferer_waveform), seed=seed, scattering=scattering, pointing_error=pointing_error, gain_error_db=gain_error_db, phase_error=phase_error, position_error=position_error, power_spread_db=power_spread_db, vector_output=vector_output)) }"
templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.ula_source(
        ${array},
        ${azimuth},
        snr_db=${snr_db},
        waveform='${waveform}',
        tone_frequency=${tone_frequency},
        interferers=${interferers},
        interferer_waveform='${interferer_waveform}',
        seed=${seed},
        scattering=${scattering},
        pointing_error=${pointing_error},
        gain_error_db=${gain_error_db},
        phase_error=${phase_error},
        position_error=${position_error},
        power_spread_db=${power_spread_db},
        vector_output=${vector_output},
    )
  callbacks:
  - set_azimuth(${azimuth})
  - set_snr_db(${snr_db})
  - set_interferers(${interferers})
cpp_templates:
  includes:
  - '#include <gnuradio/rjio/ula_source.h>'
  declarations: gr::rjio::ula_source::sptr ${id};
  make: |-
    <% from gnuradio.rjio import _companion as cpp %>\
    this->${id} = gr::rjio::ula_source::make(
        ${cpp.array(array())},
        ${azimuth},
        ${cpp.options(dict(snr_db=snr_db(), waveform=str(waveform), tone_frequency=tone_frequency(), interferer_waveform=str(interferer_waveform), seed=seed(), scattering=scattering(), pointing_error=pointing_error(), gain_error_db=gain_error_db(), phase_error=phase_error(), position_error=position_error(), power_spread_db=power_spread_db(), interferers=cpp.interferers(interferers())))},
        ${vector_output});
  callbacks:
  - set_azimuth(${azimuth})
  - set_snr_db(${snr_db})
  packages:
  - gnuradio-rjio
  link:
  - gnuradio::gnuradio-rjio
  translations:
    'True': 'true'
    'False': 'false'
documentation: |-
  A seeded scene on an array of any shape: a wanted signal of power 1, interferers, noise and mismatch. It is not throttled.

  Each interferer is (azimuth, power in dB against the wanted signal), and may add the samples at which it enters and leaves. Waveform 'input' takes the wanted signal from a stream, which should have power 1. The reference output carries the clean wanted waveform, and the truth port goes to a SINR Probe.

  Scattering adds four coherent paths with that standard deviation. The pointing error is uniform within its bound; the other errors are standard deviations.
file_format: 1
