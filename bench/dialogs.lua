-- wrk script: subscribers take turns in a ring, each playing whole dialogs on Africa's Talking's protocol.
-- The ring is far longer than the number of connections, so no subscriber has two requests in flight.
-- Arguments: a Lua file that returns the dialog's `texts` and `replies`, and the number of subscribers.

local RING = 2000

---@type { texts: string[], replies: string[] }
local dialog
---@type integer
local subscribers
---@type table<string, boolean>
local is_expected = {}
local sent = 0
wrong = 0 -- Global, so that `done` can read it.

---@type table[]
local threads = {}

---@param thread table
function setup(thread)
  table.insert(threads, thread)
end

---@param arguments string[]
function init(arguments)
  dialog, subscribers = dofile(arguments[1]), tonumber(arguments[2])
  for _, reply in ipairs(dialog.replies) do
    is_expected[reply] = true
  end
end

local HEAD = "POST /gateway/africastalking HTTP/1.1\r\nHost: 127.0.0.1\r\n"
  .. "Content-Type: application/x-www-form-urlencoded\r\nContent-Length: "
local first_call = os.time() * 1000

---@return string
function request()
  local seat, turn = sent % RING, math.floor(sent / RING)
  sent = sent + 1
  local call = math.floor(turn / #dialog.texts)
  -- A prime stride spreads the calls over all the subscribers.
  local subscriber = (call * RING + seat) * 7919 % subscribers
  local body = ("sessionId=%d&serviceCode=%%2A123%%23&phoneNumber=%%2B2547%08d&text=%s")
    :format(first_call + call, subscriber, dialog.texts[turn % #dialog.texts + 1])
  return HEAD .. #body .. "\r\n\r\n" .. body
end

---@param status integer
---@param body string
function response(status, _, body)
  if status ~= 200 or not is_expected[body] then
    wrong = wrong + 1
  end
end

---@param summary table
---@param latency table
function done(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout + threads[1]:get("wrong")
  print(("RESULT %d %d %d %d %d"):format(
    summary.requests, summary.duration, latency:percentile(50), latency:percentile(99), failed))
end
