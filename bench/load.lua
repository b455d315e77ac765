-- Arguments: the workload, a number that keeps runs apart, and the break-even or first session.
local workload, count, size, cached
local json = { ["Content-Type"] = "application/json" }
local rental = '{"buyCost":%d,"prediction":%s,"seed":"rental-%d"%s}'
local sale = '{"minPrice":200,"maxPrice":1000,"prediction":%s,"quantity":1000,"price":600}'

-- Every forecast has a confidence or a value of its own, so that no problem is ever seen twice.
local function unique()
  return (count % 150000000) * 1e-9
end

-- Each takes the lowest value and how far the others may reach.
local forecasts = {
  interval = function(from, reach)
    local lower = from + math.random(math.ceil(reach * 0.6))
    return ('{"lower":%d,"upper":%d,"confidence":%.9f}'):format(lower, lower + math.random(math.ceil(reach * 0.4)), 0.8 + unique())
  end,
  bands = function(from, reach)
    local a = from + math.random(math.ceil(reach * 0.4))
    local b = a + math.random(math.ceil(reach * 0.15))
    local c = b + math.random(math.ceil(reach * 0.3))
    local d = c + math.random(math.ceil(reach * 0.15))
    return ('{"intervals":[{"lower":%d,"upper":%d,"confidence":%.9f},{"lower":%d,"upper":%d,"confidence":0.95}]}'):format(b, c, 0.7 + unique(), a, d)
  end,
  quantiles = function(from, reach)
    local items, value = {}, from + math.random(math.ceil(reach * 0.3))
    for at = 1, 9 do
      value = value + math.random(math.ceil(reach * 0.075))
      items[at] = ('{"level":%.9g,"value":%d}'):format(at / 10 - (at == 1 and unique() / 10 or 0), value)
    end
    return '{"quantiles":[' .. table.concat(items, ",") .. "]}"
  end,
}

function init(args)
  workload, count, size = args[1], tonumber(args[2]) * 2000003, tonumber(args[3])
  local prediction = '{"lower":300,"upper":700,"confidence":0.9}'
  if workload == "samples" then
    local samples = {}
    for at = 1, 100 do samples[at] = 1 + (at * at * 37) % 900 end
    prediction = '{"samples":[' .. table.concat(samples, ",") .. "]}"
  end
  cached = wrk.format("POST", "/ski-rental/decision", json, rental:format(365, prediction, 1, ""))
  math.randomseed(count)
end

function request()
  count = count + 1
  if workload == "cached" or workload == "samples" then
    return cached
  elseif workload == "tick" then
    -- A price that creeps up, so that sessions go on trading.
    local price = 60 + (count % 2000003) / 100000 + math.random() * 2
    local path = "/search/sessions/s" .. (size + count % 200)
    return wrk.format("POST", path, json, ('{"price":%.4f}'):format(price))
  elseif workload == "stored" then
    return wrk.format("POST", "/ski-rental/learners/lifts/decision", json, ('{"id":"rental-%d"}'):format(count))
  end
  local problem, form = workload:match("(%a+)%-(%a+)")
  if problem == "sell" then
    return wrk.format("POST", "/search/decision", json, sale:format(forecasts[form](200, 790)))
  end
  local solver = problem == "highs" and ',"solver":"highs"' or ""
  local body = rental:format(size, forecasts[form](0, 2.5 * size), count, solver)
  return wrk.format("POST", "/ski-rental/decision", json, body)
end

function done(summary, latency)
  local errors = summary.errors
  io.write(('\n{"requests":%d,"seconds":%f,"failed":%d,"p99":%f}'):format(
    summary.requests, summary.duration / 1e6,
    errors.status + errors.connect + errors.read + errors.write, latency:percentile(99) / 1000))
end
