-- Opens the project, mutes channel 37 as a user would, and saves.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(load_session(os.getenv("PROJECT"), "project"))
local processor = session:route_by_name("Rowlock"):nth_plugin(0)
local plugin, is_found = processor:to_insert():plugin(0), false
for index = 0, plugin:parameter_count() - 1 do
  if plugin:parameter_label(index) == "Channel 37 mute" then
    is_found = ARDOUR.LuaAPI.set_processor_param(processor, index, 1)
  end
end
assert(is_found, "Ardour has not set the parameter")
ARDOUR.LuaAPI.usleep(300000)
session:save_state("", false, false, false, false, false)
processor, plugin = nil, nil
collectgarbage()
close_session()
quit()
