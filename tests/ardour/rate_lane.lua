-- Makes a session whose track holds a recording, with Polyspeed on it and a Rate automation lane.
-- Arguments: the session's folder, the recording (mono, 48 kHz), and its length in frames.

local session = dofile("tests/ardour/session.lua")
local tracks = session.create(arg[1], { { path = arg[2], type = "audio", length = arg[3] } }, 3)
session.place(tracks[1], 1)
local insert = session.insert_polyspeed(tracks[1])
session.insert_polyspeed(tracks[2])
session.set(insert, "Output", -6)
session.set(insert, "A Kernel", 18)
session.set(insert, "A Oversampling", 2)

local rate = session.parameter(insert, "Rate")
local lane = ARDOUR.LuaAPI.plugin_automation(insert, rate)
for _, point in ipairs({ { 0, 1 }, { 0.5, 1 }, { 1, 0.5 }, { 1.5, 0.5 } }) do
  lane:add(Temporal.timepos_t(math.floor(point[1] * session.RATE)), point[2], false, false)
end
-- From there it keeps moving, for longer than any check takes.
for second = 2, 1800 do
  lane:add(Temporal.timepos_t(second * session.RATE), second % 2 == 0 and 0.6 or 1.3 + second / 4000, false, false)
end
local control = insert:to_automatable():automation_control(Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, rate), false)
control:set_automation_state(ARDOUR.AutoState.Play)

session.save_and_close()
print("session made")
