-- Makes a session with six bars at 120 BPM on one track, and kicks on another that is not heard.
-- Arguments: the session's folder, the two recordings, and the scene: lanes, sidechain or freeze.

local session = dofile("tests/ardour/session.lua")
local SECONDS = 12
local length = SECONDS * session.RATE
local files = { { path = arg[2], type = "audio", length = length }, { path = arg[3], type = "audio", length = length } }
local track, kicks = table.unpack(session.create(arg[1], files, SECONDS))
session.place(track, 1)
session.place(kicks, 2)
kicks:output():disconnect_all(nil)
local insert = session.insert_polyspeed(track)

local function draw(name, points)
  local index = session.parameter(insert, name)
  local lane = ARDOUR.LuaAPI.plugin_automation(insert, index)
  for _, point in ipairs(points) do
    lane:add(Temporal.timepos_t(math.floor(point[1] * session.RATE)), point[2], false, false)
  end
  local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
  insert:to_automatable():automation_control(parameter, false):set_automation_state(ARDOUR.AutoState.Play)
end

local scenes = {}

function scenes.lanes()
  session.set(insert, "Inertia", 0)
  draw("Rate", { { 0, 1 }, { 1.999, 1 }, { 2, 1.25 }, { 4.5, 1.25 }, { 4.501, 1 } })
  draw("Pattern", { { 0, 0 }, { 7.999, 0 }, { 8, 1 }, { 12, 1 } })
end

function scenes.sidechain()
  session.feed_sidechain(track, insert, kicks)
  -- Pattern 32 is Pump.
  for name, value in pairs({ ["Pattern"] = 32, ["Pattern Trigger"] = 1, ["Pattern Play"] = 1, ["Hit Source"] = 1 }) do
    session.set(insert, name, value)
  end
end

function scenes.freeze()
  session.set(insert, "Sync", 1)
  -- That is one bar.
  session.set(insert, "Loop Note", 20)
  sleep(1)
  Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
  while Session:transport_sample() < 6.2 * session.RATE do sleep(0.05) end
  session.set(insert, "Hold", 1)
  sleep(1)
  Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
  sleep(1)
  Session:goto_start(false)
end

scenes[arg[4]]()
session.save_and_close()
print("session made")
