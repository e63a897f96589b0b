東1: &first
  train: A12
  tag: T1
  mark: x
  size: 12
  uses: [1, 2]
  rates: {a: 1.5, b: 1/3}
  stops:
    - {at: {km: 1.5, side: up}, span: [1, 2], lit: true}
    - {at: {km: 2, side: down}, span: [3, 4], lit: null}
"007":
  <<: *first
  train: null
  size: open
  uses: 3 4
