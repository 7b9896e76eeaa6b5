name: fleet

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $PWD }}"

deployments:
  - name: fleet
    entrypoint: nightly.py:nightly
    parameters:
      exports: "{{ $EXPORTS }}"
      project: "{{ $PROJECT }}"
    schedules:
      - cron: "0 3 * * *"
        timezone: Europe/Berlin
    work_pool:
      name: fleet

  # One of Windledger's own flows, to start by hand after a study file has changed.
  - name: studies
    entrypoint: windledger.flows.run_studies
    parameters:
      project: "{{ $PROJECT }}"
    work_pool:
      name: fleet
