-- Makes a session whose track holds a recording, with Polyspeed on it and a Rate automation lane.
-- Arguments: the session's folder, the recording (mono, 48 kHz), and its length in frames.

local folder, recording, frames = arg[1], arg[2], tonumber(arg[3])
local RATE = 48000

local function parameter(insert, name)
  local plugin = insert:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == name then return index end
  end
  error("there is no parameter " .. name)
end

-- Without its window Ardour has no way to import, so the file and the range to export go into the session's XML.
local function add_source()
  local path = folder .. "/test.ardour"
  local xml = assert(io.open(path)):read("a")
  local source = '<Source name="%s" type="audio" flags="" id="9000" channel="0" origin="%s"/>'
  local region = '<Region name="speech" id="9001" type="audio" start="0" length="%d" position="0" channels="1" '
    .. 'whole-file="1" external="1" source-0="9000" master-source-0="9000"/>'
  xml = xml:gsub("<Sources/>", function() return "<Sources>" .. source:format(recording, recording) .. "</Sources>" end)
  xml = xml:gsub("<Regions/>", function() return "<Regions>" .. region:format(frames) .. "</Regions>" end)
  local range = '<Location id="9002" name="session" start="0" end="%d" flags="IsSessionRange" locked="0"/>'
  xml = xml:gsub("<Locations/>", "<Locations>" .. range:format(3 * RATE) .. "</Locations>")
  local file = assert(io.open(path, "w"))
  file:write(xml)
  file:close()
end

AudioEngine:set_backend("None (Dummy)", "", "")
assert(create_session(folder, "test", RATE), "cannot create a session")
Session:new_audio_track(1, 1, nil, 2, "Track", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false)
-- Another thread connects the tracks to the master bus.
sleep(2)
Session:save_state("", false, false, false, false, false)
close_session()
add_source()
assert(load_session(folder, "test"), "cannot reopen the session")

local inserts = {}
for track in Session:get_tracks():iter() do
  local insert = ARDOUR.LuaAPI.new_plugin(Session, "Polyspeed", ARDOUR.PluginType.VST3, "")
  assert(not insert:isnil(), "Ardour does not find the VST3")
  assert(track:add_processor_by_index(insert, 0, nil, true) == 0, "Ardour cannot insert the plugin")
  if #inserts == 0 then
    local region = ARDOUR.RegionFactory.clone_region(ARDOUR.RegionFactory.region_by_id(PBD.ID("9001")), true, false)
    track:to_track():playlist():add_region(region, Temporal.timepos_t(0), 1, false)
  end
  inserts[#inserts + 1] = insert
end

local insert = inserts[1]
local function set(name, value)
  assert(ARDOUR.LuaAPI.set_processor_param(insert, parameter(insert, name), value))
end
set("Output", -6)
set("A Kernel", 18)
set("A Oversampling", 2)

local lane = ARDOUR.LuaAPI.plugin_automation(insert, parameter(insert, "Rate"))
for _, point in ipairs({ { 0, 1 }, { 0.5, 1 }, { 1, 0.5 }, { 1.5, 0.5 } }) do
  lane:add(Temporal.timepos_t(math.floor(point[1] * RATE)), point[2], false, false)
end
-- From there it keeps moving, for longer than any check takes.
for second = 2, 1800 do
  lane:add(Temporal.timepos_t(second * RATE), second % 2 == 0 and 0.6 or 1.3 + second / 4000, false, false)
end
local control = insert:to_automatable():automation_control(Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, parameter(insert, "Rate")), false)
control:set_automation_state(ARDOUR.AutoState.Play)

-- Let the audio thread pass the new values to the plugin.
sleep(1)
Session:save_state("", false, false, false, false, false)
close_session()
print("session made")
