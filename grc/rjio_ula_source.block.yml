id: rjio_ula_source
label: Array Simulator
category: '[Beamforming]'
flags:
- python
- cpp

parameters:
- id: array
  label: Array
  dtype: raw
  default: array
- id: azimuth
  label: Azimuth (degrees)
  dtype: real
  default: '0'
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '10'
- id: waveform
  label: Waveform
  dtype: enum
  default: qpsk
  options:
  - qpsk
  - gaussian
  - tone
  - input
- id: tone_frequency
  label: Tone (cycles a sample)
  dtype: real
  default: '0.01'
  hide: ${ 'none' if waveform == 'tone' else 'all' }
- id: interferers
  label: Interferers
  dtype: raw
  default: '[(40, 20)]'
- id: interferer_waveform
  label: Their waveform
  dtype: enum
  default: gaussian
  options:
  - gaussian
  - qpsk
  - tone
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: vector_output
  label: Vector output
  dtype: bool
  default: 'False'
  options:
  - 'True'
  - 'False'
  option_labels:
  - 'Yes'
  - 'No'
  hide: part
- id: scattering
  label: Scattering (degrees)
  category: Mismatch
  dtype: real
  default: '0'
  hide: part
- id: pointing_error
  label: Pointing error (degrees)
  category: Mismatch
  dtype: real
  default: '0'
  hide: part
- id: gain_error_db
  label: Gain error (dB)
  category: Mismatch
  dtype: real
  default: '0'
  hide: part
- id: phase_error
  label: Phase error (degrees)
  category: Mismatch
  dtype: real
  default: '0'
  hide: part
- id: position_error
  label: Position error (wavelengths)
  category: Mismatch
  dtype: real
  default: '0'
  hide: part
- id: power_spread_db
  label: Power spread (dB)
  category: Mismatch
  dtype: real
  default: '0'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: complex
  hide: ${ waveform != 'input' }

outputs:
- label: out
  domain: stream
  dtype: complex
  vlen: ${ len(array) if vector_output else 1 }
  multiplicity: ${ 1 if vector_output else len(array) }
- label: reference
  domain: stream
  dtype: complex
  optional: true
- domain: message
  id: truth
  optional: true

asserts:
- ${ hasattr(array, 'steering') }
- ${ seed >= 0 }
- ${ min(scattering, pointing_error, gain_error_db, phase_error, position_error, power_spread_db) >= 0 }

templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.ula_source(
        ${array},
        ${azimuth},
        waveform='${waveform}',
        interferer_waveform='${interferer_waveform}',
        interferers=${interferers},
        snr_db=${snr_db},
        tone_frequency=${tone_frequency},
        scattering=${scattering},
        pointing_error=${pointing_error},
        gain_error_db=${gain_error_db},
        phase_error=${phase_error},
        position_error=${position_error},
        power_spread_db=${power_spread_db},
        seed=${seed},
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
        ${cpp.options(dict(snr_db=snr_db(), tone_frequency=tone_frequency(), scattering=scattering(), pointing_error=pointing_error(), gain_error_db=gain_error_db(), phase_error=phase_error(), position_error=position_error(), power_spread_db=power_spread_db(), seed=seed(), waveform=str(waveform), interferer_waveform=str(interferer_waveform), interferers=cpp.interferers(interferers())))},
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
  A seeded scene on an array of any shape: a wanted signal of power 1, interferers, noise and
  mismatch. It is not throttled.

  Each interferer is (azimuth, power in dB against the wanted signal), and may add the samples at
  which it enters and leaves. Waveform 'input' takes the wanted signal from a stream, which should
  have power 1. The reference output carries the clean wanted waveform, and the truth port goes to
  a SINR Probe.

  Scattering adds four coherent paths with that standard deviation. The pointing error is uniform
  within its bound; the other errors are standard deviations.

file_format: 1
