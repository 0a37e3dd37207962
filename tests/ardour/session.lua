-- What the scripts that make sessions share.

local session = { RATE = 48000 }

function session.parameter(insert, name)
  local plugin = insert:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == name then return index end
  end
  error("there is no parameter " .. name)
end

function session.set(insert, name, value)
  assert(ARDOUR.LuaAPI.set_processor_param(insert, session.parameter(insert, name), value))
end

function session.save_and_close()
  -- Other threads connect tracks, and pass new values to the plugin.
  sleep(2)
  Session:save_state("", false, false, false, false, false)
  close_session()
end

-- Without its window Ardour has no way to import, so the files and the range to export go into the session's XML.
-- Each file has a path, a type and a length.
local function add_files(folder, files, seconds)
  local sources, regions = "", ""
  for index, file in ipairs(files) do
    sources = sources .. ('<Source name="%s" type="%s" flags="" id="%d" channel="0" origin="%s"/>')
      :format(file.path, file.type, 9000 + index, file.path)
    regions = regions .. ('<Region name="file %d" id="%d" type="%s" start="%s" length="%s" channels="1" whole-file="1" '
      .. 'external="1" source-0="%d" master-source-0="%d"/>')
      :format(index, 9100 + index, file.type, file.type == "midi" and "b0" or "0", file.length, 9000 + index, 9000 + index)
  end
  local range = ('<Location id="9200" name="session" start="0" end="%d" flags="IsSessionRange" locked="0"/>')
    :format(seconds * session.RATE)
  local path = folder .. "/test.ardour"
  local xml = assert(io.open(path)):read("a")
  for tag, inside in pairs({ Sources = sources, Regions = regions, Locations = range }) do
    xml = xml:gsub("<" .. tag .. "/>", function() return ("<%s>%s</%s>"):format(tag, inside, tag) end)
  end
  local file = assert(io.open(path, "w"))
  file:write(xml)
  file:close()
end

-- Leaves a session open, with two mono tracks and these files. Returns the tracks.
function session.create(folder, files, seconds)
  AudioEngine:set_backend("None (Dummy)", "", "")
  assert(create_session(folder, "test", session.RATE), "cannot create a session")
  Session:new_audio_track(1, 1, nil, 2, "Track", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false)
  session.save_and_close()
  add_files(folder, files, seconds)
  assert(load_session(folder, "test"), "cannot reopen the session")
  return { Session:route_by_name("Track 1"), Session:route_by_name("Track 2") }
end

function session.place(track, file_index)
  local whole = ARDOUR.RegionFactory.region_by_id(PBD.ID(tostring(9100 + file_index)))
  local region = ARDOUR.RegionFactory.clone_region(whole, true, false)
  track:to_track():playlist():add_region(region, Temporal.timepos_t(0), 1, false)
end

function session.insert_polyspeed(track)
  local insert = ARDOUR.LuaAPI.new_plugin(Session, "Polyspeed", ARDOUR.PluginType.VST3, "")
  assert(not insert:isnil(), "Ardour does not find the VST3")
  assert(track:add_processor_by_index(insert, 0, nil, true) == 0, "Ardour cannot insert the plugin")
  return insert
end

function session.feed_sidechain(track, insert, source)
  if insert:to_insert():sidechain_input():isnil() then
    assert(track:add_sidechain(insert), "Ardour cannot add a sidechain")
  end
  local sidechain = insert:to_insert():sidechain_input()
  assert(sidechain:connect(sidechain:audio(0), source:output():audio(0):name(), nil) == 0, "Ardour cannot route the sidechain")
end

return session
