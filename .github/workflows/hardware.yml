name: Hardware

on:
  workflow_dispatch:
    inputs:
      qpu_seconds:
        description: The most QPU seconds to spend
        required: true
        type: number
      suite:
        description: A shipped suite, or a suite file in the repository
        default: hardware
        type: string
      device:
        description: The device
        default: ibm:least-busy
        type: string
      resume:
        description: The id of an earlier run of this workflow, to collect its jobs and not pay again
        type: string

permissions: {}

concurrency:
  group: hardware

jobs:
  run:
    name: Run on IBM hardware
    # A second attempt would start from an empty folder and pay twice. Start a new run with "resume" instead.
    if: github.run_attempt == 1
    runs-on: ubuntu-latest
    environment: ibm-quantum
    permissions:
      contents: read
      actions: read # To fetch the folder of the run that is resumed.
    steps:
      - uses: actions/checkout@08c6903cd8c0fde910a37f88322edcfb5dd907a8 # v5.0.0
        with:
          persist-credentials: false
      - uses: actions/setup-python@e797f83bcb11b83ae66e0230d6156d7c80228e7c # v6.0.0
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@634f93cb2916e3fdff6788551b99b062d0335ce0 # v5.0.0
        if: inputs.resume
        with:
          name: hardware
          path: reports/hardware
          run-id: ${{ inputs.resume }}
          github-token: ${{ github.token }}
      # Installed first, so that no package's build sees the token.
      - run: make .venv/.installed
      - run: make hardware
        # Ends before GitHub's six hours do, so that the folder with the job ids is still uploaded.
        timeout-minutes: 330
        env:
          SUITE: ${{ inputs.suite }}
          DEVICE: ${{ inputs.device }}
          QPU_SECONDS: ${{ inputs.qpu_seconds }}
          QISKIT_IBM_TOKEN: ${{ secrets.QISKIT_IBM_TOKEN }}
          QISKIT_IBM_INSTANCE: ${{ secrets.QISKIT_IBM_INSTANCE }}
      - uses: actions/upload-artifact@330a01c490aca151604b8cf639adc76d48f6c5d4 # v5.0.0
        if: always()
        with:
          name: hardware
          path: reports/hardware
