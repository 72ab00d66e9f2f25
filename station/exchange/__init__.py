"""Tables, HL7 and FHIR: data to and from other systems."""
