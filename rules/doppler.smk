"""Synthetic spectral Doppler at the carotid, and the jets in the M1 stenoses."""


use rule job as doppler_scans with:
    input:
        code=at.code("studies.doppler.scans"),
        source_model=SOURCE_MODEL,
        inferred_model=INFERRED_MODEL,
    output:
        **at.tables("doppler_readings", "doppler_images", "doppler_traces"),
        **at.tables("doppler_waveform", "doppler_profiles", "doppler_distribution"),
        numbers=at.numbers("doppler_scans"),
    params:
        doppler=config["doppler"],
    log:
        **at.logs("doppler", "doppler_scans"),


use rule job as doppler_jets with:
    input:
        code=at.code("studies.doppler.jets"),
        source_model=SOURCE_MODEL,
        inferred_model=INFERRED_MODEL,
    output:
        **at.tables("doppler_jets"),
        numbers=at.numbers("doppler_jets"),
    params:
        heart_rate_bpm=config["doppler"]["heart_rate_bpm"],
    log:
        **at.logs("doppler", "doppler_jets"),


use rule job as draw_doppler_steps with:
    input:
        code=at.code("studies.doppler.figures"),
        **at.tables("doppler_waveform", "doppler_profiles", "doppler_distribution"),
        **at.tables("doppler_images", "doppler_traces"),
    output:
        **at.figure("doppler_steps", "doppler"),
    log:
        **at.logs("doppler", "draw_doppler_steps"),


use rule job as draw_doppler with:
    input:
        code=at.code("studies.doppler.figures"),
        **at.tables("doppler_images", "doppler_traces", "doppler_readings"),
    output:
        **at.figure("doppler", "doppler"),
    log:
        **at.logs("doppler", "draw_doppler"),


rule doppler:
    input:
        products("doppler"),
