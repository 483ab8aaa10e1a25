# Written by `python3 grc/forms`. Change the description there, not this file.
id: rjio_console
label: QT GUI Beamformer Console
category: '[Beamforming]'
flags:
- python
parameters:
- {id: array, label: Array (or a count), dtype: raw, default: array, hide: "${ 'none' if type(array) is int else 'part' }"}
- {id: sample_rate, label: Sample rate (Hz), dtype: real, default: samp_rate, hide: none}
- {id: look, label: Look (degrees), dtype: raw, default: '0', hide: "${ 'all' if not (not type(array) is int) else 'none' }"}
- {id: reference, label: Preamble, dtype: raw, default: None, hide: "${ 'part' if str(reference) == str(None) else 'none' }"}
- {id: band, label: 'Band (low, high)', dtype: raw, default: None, hide: "${ 'part' if str(band) == str(None) else 'none' }"}
- {id: sector, label: Sector (degrees), dtype: raw, default: None, hide: "${ 'all' if not (not type(array) is int and look is not None or sector is not None) else 'part' if str(sector) == str(None) else 'none' }"}
- {id: latency, label: Latency (snapshots), dtype: int, default: '4096', hide: "${ 'part' if str(latency) == str(4096) else 'none' }"}
- {id: algorithm, label: Algorithm, dtype: enum, default: auto, options: [auto, rjio-rls, rjio-sg, lcmv-rls, lcmv-sg, smi, loaded-smi, wc-soc, robust-capon, reduced-rank, eigenspace, mswf, avf, rjio-batch, delay-sum, power-inversion], option_labels: [auto, rjio-rls, rjio-sg, lcmv-rls, lcmv-sg, smi, loaded-smi, wc-soc, robust-capon, reduced-rank, eigenspace, mswf, avf, rjio-batch, delay-sum, power-inversion], hide: "${ 'part' if str(algorithm) == str('auto') else 'none' }"}
- {id: adapt, label: Adapt, dtype: bool, default: 'True', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: "${ 'part' if str(adapt) == str(True) else 'none' }"}
- {id: audio, label: Sound, dtype: enum, default: 'off', options: ['off', fm, nfm, am, usb, lsb], option_labels: ['Off', FM, NFM, AM, USB, LSB], hide: "${ 'part' if str(audio) == str('off') else 'none' }"}
- {id: volume, label: Volume, dtype: real, default: '0.5', hide: part}
- {id: folder, label: Record in folder, dtype: string, default: ., hide: "${ 'part' if str(folder) == str('.') else 'none' }"}
- {id: vector_input, label: Vector input, dtype: bool, default: 'False', options: ['True', 'False'], option_labels: ['Yes', 'No'], hide: part}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}
- {id: subbands, label: Subbands, category: Tuning, dtype: raw, default: None, hide: "${ 'all' if not (latency or subbands is not None) else 'part' if str(subbands) == str(None) else 'none' }"}
- {id: elevation, label: Elevation (degrees), category: Tuning, dtype: raw, default: '0', hide: "${ 'all' if not (not type(array) is int) else 'part' if str(elevation) == str(0) else 'none' }"}
- {id: memory, label: Memory, category: Tuning, dtype: raw, default: None, hide: "${ 'part' if str(memory) == str(None) else 'none' }"}
- {id: update_interval, label: Update interval, category: Tuning, dtype: raw, default: None, hide: "${ 'part' if str(update_interval) == str(None) else 'none' }"}
- {id: options, label: More options, category: Tuning, dtype: raw, default: '{}', hide: part}
inputs:
- {label: in, domain: stream, dtype: complex, vlen: "${ (min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1)) if vector_input else 1 }", multiplicity: "${ 1 if vector_input else min(max(array, 1), 256) if type(array) is int else getattr(array, 'elements', 1) }"}
- {domain: message, id: command, optional: true}
outputs:
- {label: out, domain: stream, dtype: complex, optional: true}
- {domain: message, id: weights, optional: true}
- {domain: message, id: status, optional: true}
- {domain: message, id: tuning, optional: true}
asserts:
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: hasattr(array, 'steering') or type(array) is int, 'array must be the ID of an Antenna Array block, or the number of antennas') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: 0 <= volume <= 1, 'volume must be from 0 to 1') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: not hasattr(look, '__len__'), 'look must be one azimuth, or None') }"
- "${ __import__('gnuradio.rjio._form_checks').rjio._form_checks.explain(lambda: rjio.lcmv(array, sample_rate=sample_rate, look=None if type(array) is int else look, band=band, sector=sector, latency=latency, algorithm=str(algorithm), vector_input=vector_input, subbands=subbands, elevation=None if type(array) is int else elevation, memory=memory, update_interval=update_interval, **(dict(reference=reference) | options))) }"
templates:
  imports: from gnuradio import rjio
  make: |-
    rjio.console(
        ${array},
        sample_rate=${sample_rate},
        look=${None if type(array()) is int else look},
        band=${band},
        sector=${sector},
        latency=${latency},
        algorithm='${algorithm}',
        audio=${None if audio == 'off' else repr(str(audio))},
        volume=${volume},
        folder=${folder},
        vector_input=${vector_input},
        subbands=${subbands},
        elevation=${None if type(array()) is int else elevation},
        memory=${memory},
        update_interval=${update_interval},
        **(dict(reference=${reference}) | ${options}),
    )
    self.${id}.set_adapt(${adapt})
    ${gui_hint() % 'self.{}.qwidget()'.format(id)}
  callbacks:
  - set_look(${None if type(array()) is int else look})
  - set_band(${band})
  - set_sector(${sector})
  - set_adapt(${adapt})
  - "set_audio(${None if audio == 'off' else repr(str(audio))})"
  - set_volume(${volume})
documentation: |-
  A beamformer with a window: a waterfall coloured by direction, the spectrum before and after, the pattern, a list of signals, the SINR and warnings. Click a signal, and the output carries it.

  The fields, and the command, weights and status ports, are the Robust Beamformer's. Look and Band are where it starts. With no look it hides the steering, and with no array every direction. Connect tuning to the freq port of a Frequency Xlating FIR Filter, and that follows the band's centre.

  Sound and Volume are also where it starts; with no sound device it says so, and runs on. The Record button writes the clean band as SigMF, and any sound as WAV, in files named by the time.
file_format: 1
