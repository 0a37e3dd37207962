-- Makes a session in which a MIDI track plays Polyspeed on an audio track, and records its playback on another.
-- Arguments: the session's folder, four bars of audio at 120 BPM, and a MIDI file.

local session = dofile("tests/ardour/session.lua")
local SECONDS = 8
local files = {
  { path = arg[2], type = "audio", length = SECONDS * session.RATE },
  { path = arg[3], type = "midi", length = "b30720@b0" },
}
local audio, recorder = table.unpack(session.create(arg[1], files, SECONDS))
session.place(audio, 1)

local MIDI = ARDOUR.DataType("midi")
local one_port = ARDOUR.ChanCount(MIDI, 1)
Session:new_midi_track(one_port, one_port, false, ARDOUR.PluginInfo(), nil, nil, 1, "Keys", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false)
local keys = Session:route_by_name("Keys")
session.place(keys, 2)

local insert = session.insert_polyspeed(audio)
assert(audio:add_sidechain(insert), "Ardour cannot add a sidechain")
local sidechain = insert:to_insert():sidechain_input()
if sidechain:n_ports():n_midi() == 0 then sidechain:add_port("", nil, MIDI) end
assert(sidechain:connect(sidechain:midi(0), keys:output():midi(0):name(), nil) == 0, "Ardour cannot route the MIDI")
local pins = insert:to_insert():input_map(0)
pins:set(MIDI, 0, 0)
insert:to_insert():set_input_map(0, pins)
session.set(insert, "Keys", 1)

recorder:input():connect(recorder:input():audio(0), audio:output():audio(0):name(), nil)
recorder:output():disconnect_all(nil)
recorder:rec_enable_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
sleep(2)
Session:maybe_enable_record(false)
Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
while Session:transport_sample() < SECONDS * session.RATE do sleep(0.1) end
Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
sleep(1)
recorder:rec_enable_control():set_value(0, PBD.GroupControlDisposition.NoGroup)
Session:goto_start(false)
session.save_and_close()
print("session made")
