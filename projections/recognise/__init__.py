"""What an app, a control or a title stands for."""
