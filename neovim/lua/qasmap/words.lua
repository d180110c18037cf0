--- The server's figures as the user reads them.
local M = {}

---@param count integer
---@param noun string
local function counted(count, noun)
  return ('%d %s%s'):format(count, noun, count == 1 and '' or 's')
end

--- Such as "2 SWAPs, 1 bridge".
---@param cost { swaps: integer?, bridges: integer?, resynthesizedGates: integer? }
local function price(cost)
  if (cost.resynthesizedGates or 0) > 0 then
    return counted(cost.resynthesizedGates, 'two-qubit gate')
  end
  local parts = {}
  if (cost.swaps or 0) > 0 then
    table.insert(parts, counted(cost.swaps, 'SWAP'))
  end
  if (cost.bridges or 0) > 0 then
    table.insert(parts, counted(cost.bridges, 'bridge'))
  end
  return #parts > 0 and table.concat(parts, ', ') or 'no SWAPs'
end

---@param status { device: string?, includer: string?, state: string, swaps: integer?, bridges: integer? }
function M.status(status)
  if status.includer then
    return 'part of ' .. vim.fs.basename(vim.uri_to_fname(status.includer))
  end
  if not status.device then
    return 'no device'
  end
  local news = status.state == 'mapping' and '…'
    or status.state == 'ready' and price(status)
    or 'not mapped'
  return ('%s · %s'):format(status.device, news)
end

return M
