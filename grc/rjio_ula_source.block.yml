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
- {id: sample_rate, label: Sample rate (Hz), dtype: raw, default: None, hide: "${ 'part' if str(sample_rate) == str(None) else 'none' }"}
- {id: snr_db, label: SNR (dB), dtype: real, default: '10', hide: none}
- {id: waveform, label: Waveform, dtype: enum, default: qpsk, options: [qpsk, gaussian, tone, fm, ofdm, sweep, input], option_labels: [qpsk, gaussian, tone, fm, ofdm, sweep, input], hide: none}
- {id: tone_frequency, label: Tone (cycles a sample), dtype: real, default: '0.01', hide: "${ 'all' if not (waveform == 'tone') else 'part' }"}
- {id: interferers, label: Interferers, dtype: raw, default: '[(40, 20)]', hide: none}
- {id: interferer_waveform, label: Their waveform, dtype: enum, default: gaussian, options: [gaussian, qpsk, tone, fm, ofdm, sweep], option_labels: [gaussian, qpsk, tone, fm, ofdm, sweep], hide: "${ 'all' if not (interferers) else 'part' if str(interferer_waveform) == str('gaussian') else 'none' }"}
- {id: indoors, label: Indoors, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: "${ 'part' if str(indoors) == str(False) else 'none' }"}
- {id: seed, label: Seed, dtype: int, default: '0', hide: part}
- {id: scattering, label: Scattering (degrees), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: pointing_error, label: Pointing error (degrees), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: gain_error_db, label: Gain error (dB), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: phase_error, label: Phase error (degrees), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: position_error, label: Position error (wavelengths), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: power_spread_db, label: Power spread (dB), category: Mismatch, dtype: real, default: '0', hide: part}
- {id: centre, label: Centre (Hz), category: Signal, dtype: raw, default: None, hide: "${ 'part' if str(centre) == str(None) else 'none' }"}
- {id: width, label: Width (Hz), category: Signal, dtype: raw, default: None, hide: "${ 'all' if not (waveform != 'tone' or width is not None) else 'part' if str(width) == str(None) else 'none' }"}
- {id: sweep_period, label: Sweep period, category: Signal, dtype: int, default: '4096', hide: "${ 'all' if not (waveform == 'sweep') else 'part' if str(sweep_period) == str(4096) else 'none' }"}
- {id: elevation, label: Elevation (degrees), category: Signal, dtype: real, default: '0', hide: "${ 'part' if elevation == 0 else 'none' }"}
- {id: echoes, label: Echoes, category: Signal, dtype: raw, default: '[]', hide: "${ 'part' if str(echoes) == str([]) else 'none' }"}
- {id: pulses, label: 'Pulses (length, period)', category: Signal, dtype: raw, default: None, hide: "${ 'part' if str(pulses) == str(None) else 'none' }"}
- {id: jitter, label: Pulse jitter, category: Signal, dtype: real, default: '1', hide: "${ 'all' if not (pulses) else 'part' }"}
- {id: preamble, label: Preamble, category: Signal, dtype: raw, default: None, hide: "${ 'all' if not (pulses or preamble is not None) else 'part' if str(preamble) == str(None) else 'none' }"}
- {id: hops, label: 'Hops (dwell, span)', category: Signal, dtype: raw, default: None, hide: "${ 'part' if str(hops) == str(None) else 'none' }"}
- {id: motion, label: Motion (degrees/s), category: Signal, dtype: real, default: '0', hide: "${ 'part' if motion == 0 else 'none' }"}
- {id: swing, label: Swing (degrees), category: Signal, dtype: real, default: '0', hide: "${ 'all' if not (motion) else 'part' if swing == 0 else 'none' }"}
- {id: fading, label: Fading (Hz), category: Signal, dtype: real, default: '0', hide: "${ 'part' if fading == 0 else 'none' }"}
- {id: ripple, label: Ripple (fraction), category: Receivers, dtype: real, default: '0', hide: part}
- {id: skew, label: Skew (snapshots), category: Receivers, dtype: real, default: '0', hide: part}
- {id: gain_step_db, label: Gain steps (dB), category: Receivers, dtype: real, default: '0', hide: part}
- {id: gain_step_period, label: Gain step period, category: Receivers, dtype: int, default: '20000', hide: "${ 'all' if not (gain_step_db) else 'part' }"}
- {id: phase_drift, label: Phase drift (degrees/s), category: Receivers, dtype: real, default: '0', hide: part}
- {id: vector_output, label: Vector output, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: part}
inputs:
- {label: in, domain: stream, dtype: complex, hide: "${ waveform != 'input' }"}
outputs:
- {label: out, domain: stream, dtype: complex, vlen: "${ (min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1)) if vector_output else 1 }", multiplicity: "${ 1 if vector_output else min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1) }"}
- {label: reference, domain: stream, dtype: complex, optional: true}
- {domain: message, id: truth, optional: true}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: hasattr(array, 'steering'), 'array must be the ID of an Antenna Array block') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: rjio.ula_source(array, azimuth, sample_rate=sample_rate, snr_db=snr_db, waveform=str(waveform), tone_frequency=tone_frequency, interferers=interferers, interferer_waveform=str(interferer_waveform), indoors=indoors, seed=seed, scattering=scattering, pointing_error=pointing_error, gain_error_db=gain_error_db, phase_error=phase_error, position_error=position_error, power_spread_db=power_spread_db, centre=centre, width=width, sweep_period=sweep_period, elevation=elevation, echoes=echoes, pulses=pulses, jitter=jitter, preamble=preamble, hops=hops, motion=motion, swing=swing, fading=fading, ripple=ripple, skew=skew, gain_step_db=gain_step_db, gain_step_period=gain_step_period, phase_drift=phase_drift, vector_output=vector_output)) }"
templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.ula_source(
        ${array},
        ${azimuth},
        sample_rate=${sample_rate},
        snr_db=${snr_db},
        waveform='${waveform}',
        tone_frequency=${tone_frequency},
        interferers=${interferers},
        interferer_waveform='${interferer_waveform}',
        indoors=${indoors},
        seed=${seed},
        scattering=${scattering},
        pointing_error=${pointing_error},
        gain_error_db=${gain_error_db},
        phase_error=${phase_error},
        position_error=${position_error},
        power_spread_db=${power_spread_db},
        centre=${centre},
        width=${width},
        sweep_period=${sweep_period},
        elevation=${elevation},
        echoes=${echoes},
        pulses=${pulses},
        jitter=${jitter},
        preamble=${preamble},
        hops=${hops},
        motion=${motion},
        swing=${swing},
        fading=${fading},
        ripple=${ripple},
        skew=${skew},
        gain_step_db=${gain_step_db},
        gain_step_period=${gain_step_period},
        phase_drift=${phase_drift},
        vector_output=${vector_output},
    )
  callbacks:
  - set_azimuth(${azimuth})
  - set_snr_db(${snr_db})
  - set_interferers(${interferers})
  - "set_signal(**{'centre': ${centre}})"
  - "set_signal(**{'width': ${width}})"
  - "set_signal(**{'sweep_period': ${sweep_period}})"
  - "set_signal(**{'elevation': ${elevation}})"
  - "set_signal(**{'echoes': ${echoes}})"
  - "set_signal(**{'pulses': ${pulses}})"
  - "set_signal(**{'jitter': ${jitter}})"
  - "set_signal(**{'preamble': ${preamble}})"
  - "set_signal(**{'hops': ${hops}})"
  - "set_signal(**{'motion': ${motion}})"
  - "set_signal(**{'swing': ${swing}})"
  - "set_signal(**{'fading': ${fading}})"
cpp_templates:
  includes:
  - '#include <gnuradio/rjio/ula_source.h>'
  declarations: gr::rjio::ula_source::sptr ${id};
  make: |-
    <% from gnuradio.rjio import _companion as cpp %>\
    this->${id} = gr::rjio::ula_source::make(
        ${cpp.array(array())},
        ${azimuth},
        ${cpp.options(dict(sample_rate=sample_rate(), snr_db=snr_db(), waveform=str(waveform), tone_frequency=tone_frequency(), interferer_waveform=str(interferer_waveform), indoors=indoors(), seed=seed(), scattering=scattering(), pointing_error=pointing_error(), gain_error_db=gain_error_db(), phase_error=phase_error(), position_error=position_error(), power_spread_db=power_spread_db(), centre=centre(), width=width(), sweep_period=sweep_period(), elevation=elevation(), echoes=echoes(), pulses=pulses(), jitter=jitter(), preamble=preamble(), hops=hops(), motion=motion(), swing=swing(), fading=fading(), ripple=ripple(), skew=skew(), gain_step_db=gain_step_db(), gain_step_period=gain_step_period(), phase_drift=phase_drift()))},
        ${vector_output});
    this->${id}->set_emitters(${cpp.emitters(interferers())});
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

  Each interferer is (azimuth, power in dB against the wanted signal), and may add the samples at which it enters and leaves; or a dict of azimuth, power_db, waveform and any option of the Signal tab, such as dict(azimuth=40, power_db=20, waveform='fm', centre=2e5, width=1e5). Waveform 'input' takes the wanted signal from a stream, which should have power 1. The reference output carries the clean wanted waveform, and the truth port goes to a SINR Probe.

  Scattering adds four coherent paths with that standard deviation. The pointing error is uniform within its bound; the other errors are standard deviations.

  With no sample rate, frequencies are in cycles a sample. Lengths of time are in snapshots. Echoes are rows of (azimuth, delay, dB). Motion turns back after Swing degrees, unless that is 0. Fading is the greatest Doppler shift. Ripple and Skew make each receiver's response differ with frequency. Indoors gives every path a random vector, so that no direction means anything. Preamble is the samples that begin each pulse.
file_format: 1
