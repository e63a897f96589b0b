# A terminus of two platforms, in the notation of the SWTbahn model railways.
interlocking-table:
  - id: 0
    source: home
    destination: buffer1
    path: [{id: approach}, {id: throat}, {id: platform1}]
    points: [{id: point1, position: normal}]
    conflicts: [{id: 1}, {id: 2}, {id: 3}]
  - id: 1
    source: home
    destination: buffer2
    path: [{id: approach}, {id: throat}, {id: platform2}]
    points: [{id: point1, position: reverse}]
    conflicts: [{id: 0}, {id: 2}, {id: 3}]
  - id: 2
    source: starter1
    destination: block
    path:
      - id: throat
      - id: approach
      - id: line
    points:
      - id: point1
        position: normal
    conflicts: [{id: 0}, {id: 1}, {id: 3}]
  - id: 3
    source: starter2
    destination: block
    path:
      - id: throat
      - id: approach
      - id: line
    points:
      - id: point1
        position: reverse
    conflicts: [{id: 0}, {id: 1}, {id: 2}]
