-- Makes a session with two microphones, both heard. The first has Polyspeed, and the second feeds its sidechain.
-- Arguments: the session's folder, the two recordings, and their length in seconds.

local session = dofile("tests/ardour/session.lua")
local seconds = math.tointeger(arg[4])
local length = seconds * session.RATE
local files = { { path = arg[2], type = "audio", length = length }, { path = arg[3], type = "audio", length = length } }
local near, far = table.unpack(session.create(arg[1], files, seconds))
session.place(near, 1)
session.place(far, 2)
local insert = session.insert_polyspeed(near)
-- A send, as the Pin Connections window makes.
local send = ARDOUR.LuaAPI.new_send(Session, far, far:amp())
assert(not send:isnil(), "Ardour cannot add a send")
session.feed_sidechain(near, insert, send:to_ioprocessor())
session.set(insert, "Sync", 1)
session.save_and_close()
print("session made")
